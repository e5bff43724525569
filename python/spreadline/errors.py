"""What Spreadline raises and warns with. The messages are those of the command line."""


class SpreadlineError(Exception):
    """The base of every error of Spreadline's own."""


class CallError(SpreadlineError, ValueError):
    """An argument is wrong, or does not go with another."""


class ScenarioError(SpreadlineError, ValueError):
    """The scenario is missing, or one of its settings is wrong."""


class PricesError(SpreadlineError, ValueError):
    """The prices can't be read, or don't serve what was asked."""


class FileError(SpreadlineError, OSError):
    """An account or another file can't be used, or a result can't be written."""


class ProviderError(SpreadlineError):
    """A download failed."""


class RunError(SpreadlineError):
    """The work could not be finished."""


class ActorError(RunError):
    """An actor broke a rule of its stage. An exception of its own is raised as it is."""


class SpreadlineWarning(UserWarning):
    """Something about the prices or the result that its reader should know.

    Its `kind` says what it is about: "prices", "coverage", "settings", "result", "feed", "account"
    or "output".
    """

    def __init__(self, *args: object, kind: str = "result") -> None:
        super().__init__(*args)
        self.kind = kind
