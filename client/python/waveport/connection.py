"""Calls to one server."""
import os
import threading
import weakref
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import Any

import grpc

from .errors import AccessDenied, Error, InputError, Unavailable, from_status, warn
from .programs import PrivateServer

_OPTIONS = [("grpc.max_receive_message_length", -1), ("grpc.enable_http_proxy", 0), ("grpc.enable_retries", 0),
            ("grpc.use_local_subchannel_pool", 1)]
# During a call, a silent server is pinged after the first time, and given up if it has not answered after the second.
# Newer versions of gRPC have another name for the second.
_KEEPALIVE = [("grpc.keepalive_time_ms", 10_000), ("grpc.keepalive_timeout_ms", 20_000),
              ("grpc.http2.ping_timeout_ms", 20_000), ("grpc.http2.max_pings_without_data", 0)]
_LOCAL_PREFIXES = ("unix:", "127.", "localhost:", "[::1]")


def _close(channel: Any, owner: int) -> None:
    if os.getpid() == owner:
        channel.close()


class Connection:
    """It connects at the first call, and again after a server was lost."""

    def __init__(self, server: str | None, token: str | None, tls: bool, ca_file: "str | os.PathLike[str] | None",
                 cache: "str | os.PathLike[str] | None", timeout: float | None) -> None:
        if server and cache is not None:
            raise InputError("a cache is for a private server; give a server or a cache, not both")
        self.server = server or (os.environ.get("WAVEPORT_SERVER") if cache is None else None)
        self._cache, self._timeout = cache, timeout
        self._lock = threading.Lock()
        self._channel: Any = None
        self._closer: Any = None
        self._private: PrivateServer | None = None
        self._credentials = None
        self._metadata: list[tuple[str, str]] = []
        if self.server:
            self._secure(self.server, (token or os.environ.get("WAVEPORT_TOKEN") or "").strip(), tls,
                         ca_file or os.environ.get("WAVEPORT_CA_FILE"))

    def _secure(self, server: str, token: str, tls: bool, ca_file: "str | os.PathLike[str] | None") -> None:
        if not all("!" <= letter <= "~" for letter in token):
            raise InputError("the token must be one word of ASCII")
        if token:
            self._metadata = [("authorization", f"Bearer {token}")]
        if tls or ca_file:
            self._credentials = grpc.ssl_channel_credentials(Path(ca_file).read_bytes() if ca_file else None)
        elif token and not server.startswith(_LOCAL_PREFIXES):
            warn("the token is sent unencrypted; give tls=True or a ca_file")

    def _open(self) -> Any:
        with self._lock:
            if self._private and not self._private.is_running():
                self._shut()
            if self._channel is not None:
                return self._channel
            if not self.server:
                self._private = self._private or PrivateServer(self._cache)
                self._channel = grpc.insecure_channel(self._private.address, _OPTIONS)
            elif self._credentials:
                self._channel = grpc.secure_channel(self.server, self._credentials, _OPTIONS + _KEEPALIVE)
            else:
                self._channel = grpc.insecure_channel(self.server, _OPTIONS + _KEEPALIVE)
            # At exit this runs before the private server is stopped, which gRPC would otherwise report.
            self._closer = weakref.finalize(self, _close, self._channel, os.getpid())
            return self._channel

    def _shut(self) -> None:
        if self._closer:
            self._closer()
        if self._private:
            self._private.stop()
        self._channel = self._private = None

    def close(self) -> None:
        with self._lock:
            self._shut()

    def stream(self, method: str, request: Any, reply: Any) -> Generator[Any, None, None]:
        """The replies of `method`, such as "Queries/Run". Leaving the loop early, as Ctrl-C does, cancels the call."""
        start = self._open().unary_stream(f"/waveport.v1.{method}", type(request).SerializeToString, reply.FromString)
        call = start(request, timeout=self._timeout, metadata=self._metadata)
        try:
            yield from call
        except grpc.RpcError as status:
            raise self._explained(from_status(status.code().value[0], status.details())) from None
        except KeyboardInterrupt:
            # It may have come while gRPC held a lock that the channel's one thread needs, so the channel is given up.
            self._closer.detach()
            self._channel = None
            raise
        finally:
            call.cancel()

    def call(self, method: str, request: Any, reply: Any) -> Any:
        (only,) = self.stream(method, request, reply)
        return only

    def pages(self, method: str, request: Any, reply: Any) -> Iterator[Any]:
        while True:
            yield (page := self.call(method, request, reply))
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    def _explained(self, error: Error) -> Error:
        if isinstance(error, AccessDenied):
            return AccessDenied(f"{error}; give yours as token=, or in WAVEPORT_TOKEN")
        if isinstance(error, Unavailable):
            return Unavailable(f"the server at {self.server}: {error}" if self.server
                               else f"the private server: {error}")
        return error
