"""The one error that the report shows to its user as a line of text."""


class ReportError(ValueError):
    """Input that cannot be reported; the message names the cause and the way out."""
