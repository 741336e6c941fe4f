"""What the user should hear about the inputs."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Notes:
    """Sentences gathered while reading: doubts about the data, and what was assumed where they are silent."""

    warnings: list[str] = field(default_factory=list)
    choices: list[str] = field(default_factory=list)
