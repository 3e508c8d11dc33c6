"""Only a workflow folder from the first release imports this, so it says what to do."""

raise ImportError(
    "This folder's workflow is from an earlier release of svskde. Run `svskde reproduce FOLDER` "
    "to update it: your settings and data stay, and the old rules are set aside."
)
