"""A wind farm: where its turbines stand."""
