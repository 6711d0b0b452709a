"""What is asked of a system, with error bars. Importing this package loads neither numba nor pandas."""

from phasehop.measures.base import Measure
from phasehop.measures.frequency import Frequency
from phasehop.measures.quality import Quality
from phasehop.measures.steady import STEADY
from phasehop.measures.sync_time import SyncTime
from phasehop.measures.trajectory import Trajectory
from phasehop.measures.transient import TRANSIENT

MEASURES: dict[str, Measure] = {
    measure.name: measure for measure in (STEADY, TRANSIENT, SyncTime(), Quality(), Frequency(), Trajectory())
}
