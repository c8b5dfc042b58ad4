"""One adapter for each producer of tables. `registry` lists them."""
