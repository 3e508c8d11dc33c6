"""Where the library, the workflow and a run's files lie, and names that hold wherever they do."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

PACKAGE = Path(__file__).parents[2]


def own_workflow() -> Path:
    """A wheel carries the workflow inside the package. An editable install has the checkout."""
    return PACKAGE / "_workflow" if (PACKAGE / "_workflow").is_dir() else PACKAGE.parents[1]


@dataclass(frozen=True)
class Places:
    """`home` holds the Snakefile, and `folder` the results. Only --directory parts the two."""

    home: Path
    folder: Path = Path()
    # A plan asks for the same few sources thousands of times.
    _labels: dict[str, str] = field(default_factory=dict, init=False, repr=False, compare=False)

    @cached_property
    def _roots(self) -> dict[str, Path]:
        """A clone answers for its own source, whichever copy of svskde is asking."""
        own = self.home / "src" / "svskde"
        return {"<workflow>": self.home, "<svskde>": own if own.is_dir() else PACKAGE}

    def label(self, file: str) -> str:
        """For a job, which runs in `folder`. Its results keep their names."""
        if file.startswith("results/"):
            return file
        if file not in self._labels:
            self._labels[file] = self._source_label(file)
        return self._labels[file]

    def _source_label(self, file: str) -> str:
        path = Path(file).absolute()
        inside = [(name, root) for name, root in self._roots.items() if path.is_relative_to(root)]
        if not inside:
            return Path(file).as_posix()
        # A checkout holds the package, and a wheel holds the workflow.
        name, root = max(inside, key=lambda each: len(each[1].parts))
        return f"{name}/{path.relative_to(root).as_posix()}"

    def path(self, label: str) -> Path:
        first, _, rest = label.partition("/")
        return self._roots[first] / rest if first in self._roots else self.folder / label
