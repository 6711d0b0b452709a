"""How a system evolves. Importing this package loads no numba: each engine imports its kernels when it runs."""

from phasehop.engines.base import Engine
from phasehop.engines.exact import Exact
from phasehop.engines.flow import Kuramoto, LinearNoise
from phasehop.engines.meanfield import MeanField
from phasehop.engines.ssa import Sampler

ENGINES: dict[str, Engine] = {
    engine.name: engine for engine in (Sampler(), Exact(), LinearNoise(), Kuramoto(), MeanField())
}
