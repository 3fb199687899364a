class AsktellError(Exception):
    """A request that did not succeed. Its text is the server's, which names the cause and the remedy."""

    def __init__(self, detail: str, status: int | None = None, pointer: str = "") -> None:
        super().__init__(detail, status, pointer)  # all three, so that it can be pickled between processes
        self.detail = detail
        self.status = status
        self.pointer = pointer

    def __str__(self) -> str:
        return f"{self.detail} (at {self.pointer})" if self.pointer else self.detail


class Invalid(AsktellError):
    """The request cannot work as it is."""


class Unauthorized(AsktellError):
    """The key is missing, or may not do this."""


class NotFound(AsktellError):
    """There is no such study or trial."""


class Conflict(AsktellError):
    """The request contradicts what is stored."""


class Unavailable(AsktellError):
    """The server did not answer while the client kept trying. A write may or may not have been stored."""


class AsktellWarning(UserWarning):
    """A warning that came with an answer."""


BY_STATUS: dict[int, type[AsktellError]] = {
    400: Invalid,
    401: Unauthorized,
    403: Unauthorized,
    404: NotFound,
    409: Conflict,
    413: Invalid,
    422: Invalid,
}
