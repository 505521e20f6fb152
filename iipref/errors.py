"""Every way in which iipref fails."""


class IiprefError(Exception):
    """The base of all our errors. The message names the cause and the place."""


class InputError(IiprefError, ValueError):
    """A problem, file or argument is malformed, past a stated limit, or of a kind that we do not solve."""


class NotApplicableError(InputError):
    """The problem is sound, but outside the class of the method that was asked for."""


class ProofError(IiprefError):
    """A certificate does not prove its claim, or is about another problem."""


class ForgottenError(ProofError):
    """A step cites one that is not at hand. If steps were forgotten to save memory, it may yet be sound."""


class InternalError(IiprefError):
    """One of our own answers failed its check. This is a bug in iipref, and no answer is given."""


class InputWarning(UserWarning):
    """Input was read, but others might take it differently. The message names the place."""
