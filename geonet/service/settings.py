"""How the service is set up, and how much it takes on."""

import ipaddress
from dataclasses import dataclass, field
from pathlib import Path

from pydantic import BaseModel, ConfigDict, Field

from geonet.core.errors import InputError

MEGABYTE = 1_000_000
_SHORTEST_TOKEN = 16


class Limits(BaseModel):
    """The keys of `geonet serve --limit`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    upload_mb: float = Field(
        default=100.0, description="Size of a request, with all its files.", gt=0
    )
    queue: int = Field(default=100, description="Runs that may wait.", ge=1)
    matrix_cells: int = Field(
        default=1_000_000, description="Origins times destinations in one request.", ge=1
    )
    run_seconds: float = Field(
        default=600.0, description="Time of a run, from its start to its last file.", gt=0
    )
    run_memory_mb: float = Field(
        default=4000.0, description="Memory of a worker and the processes it starts.", gt=0
    )


@dataclass(frozen=True, kw_only=True)
class ServiceSettings:
    """`warms_up` has each worker solve the example first, so that no planner waits for that."""

    data_dir: Path
    host: str = "127.0.0.1"
    port: int = 8000
    token: str | None = field(default=None, repr=False)
    roads: str = "highways"
    workers: int = 3
    limits: Limits = field(default_factory=Limits)
    warms_up: bool = True

    def __post_init__(self) -> None:
        if self.token is None and not is_loopback(self.host):
            raise InputError(
                f"Other machines can reach '{self.host}', so the service needs a token. Set "
                f"GEONET_TOKEN to a secret of {_SHORTEST_TOKEN} characters or more."
            )
        if self.token is not None and (
            len(self.token) < _SHORTEST_TOKEN or not self.token.isascii()
        ):
            raise InputError(f"GEONET_TOKEN needs {_SHORTEST_TOKEN} ASCII characters or more.")


def is_loopback(host: str) -> bool:
    """Whether a name or an address can only mean this machine."""
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False
