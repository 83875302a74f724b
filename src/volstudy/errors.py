"""The one exception for faults that the user can mend."""


class StudyError(ValueError):
    """A file, market, parameter or results folder is wrong. The message names the cause and the remedy."""
