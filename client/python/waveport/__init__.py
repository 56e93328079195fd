"""Scattering matrices and resonances of waveguides.

    guide = waveport.Domain.load("obstacle.yaml")
    sweep = waveport.smatrix(guide, lam=np.linspace(1, 2, 1000), parameters={"R": 0.4})
    found = waveport.resonances(guide, re=(0.5, 2.4), im=(0, 0.1))

These calls go to the server that `connect` or $WAVEPORT_SERVER names, or else to a private one that ends with the
program. A `Session` has the same calls for a server of its own. `waveport.queries` has them unsent, for `batch` and
`submit`. Bad input raises a ValueError.
"""
from . import queries
from .default_session import (batch, connect, delay, design, disconnect, eigenvalues, field, info, map, pattern, power,
                              prepare, probe, resonances, show, smatrix, submit, track)
from .domain import Domain
from .errors import AccessDenied, Error, InputError, ProgramNotFound, TimedOut, Unavailable, WaveportWarning
from .jobs import Item, Job
from .progress import Progress
from .results.base import Channel, Result
from .results.power import Power
from .results.radiation import Pattern, Probes
from .results.shown import Shown, Solid
from .results.spaces import Field, Info, Map
from .results.studies import Design, Track, Tracks
from .results.sweeps import Delay, Sweep
from .results.zeros import Eigenvalues, Resonances
from .session import Session
from .values import Range

__all__ = [
    "AccessDenied", "Channel", "Delay", "Design", "Domain", "Eigenvalues", "Error", "Field", "Info", "InputError",
    "Item", "Job", "Map", "Pattern", "Power", "Probes", "ProgramNotFound", "Progress", "Range", "Resonances", "Result",
    "Session", "Shown", "Solid", "Sweep", "TimedOut", "Track", "Tracks", "Unavailable", "WaveportWarning", "batch",
    "connect", "delay", "design", "disconnect", "eigenvalues", "field", "info", "map", "pattern", "power", "prepare",
    "probe", "queries", "resonances", "show", "smatrix", "submit", "track",
]
