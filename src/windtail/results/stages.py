"""What the stages of one study found, side by side."""

from dataclasses import dataclass

from windtail.common.notices import SIMULATED_WIND, Notice, unique
from windtail.extremes.cell_fits import CellFits
from windtail.records.catalogue import Catalogue
from windtail.records.flags import Flags
from windtail.records.hub import HubHeight
from windtail.records.months.finding import Finding
from windtail.risk.stored import Operation, Risk
from windtail.spatial.stitch import Posterior
from windtail.ten_minute.stored import Calibration


@dataclass(frozen=True)
class Stages:
    catalogue: Catalogue
    hub: HubHeight
    flags: Flags
    months: Finding
    fits: CellFits
    posterior: Posterior
    operation: Operation
    calibration: Calibration
    risk: Risk

    @property
    def facts(self) -> dict[str, str]:
        """What was read and assumed, for people."""
        return {
            **self.catalogue.facts,
            **self.flags.facts,
            **self.months.facts,
            "Hub height": self.hub.note,
            **self.risk.facts,
            "Turbine": self.operation.turbine,
            "Places with no neighbour": f"{self.posterior.isolated:,}",
        }

    @property
    def notices(self) -> list[Notice]:
        """The gravest come first."""
        simulated = [SIMULATED_WIND] if self.catalogue.simulated else []
        return unique(
            [
                *simulated,
                *self.months.notices,
                *self.risk.notices,
                *self.calibration.notices,
                *self.catalogue.notices,
                *self.hub.notices,
                *self.flags.notices,
                *self.posterior.notices,
                *self.operation.notices,
            ]
        )
