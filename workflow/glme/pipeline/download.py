"""Fetching a data set from upstream, without ever hanging."""

import os
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from pathlib import Path
from threading import Thread
from typing import TypeVar

import requests
from urllib3 import Retry
from urllib3.exceptions import InvalidHeader

from glme.common.errors import InputError
from glme.common.notices import Notice
from glme.pipeline.sources import RAW, DataConfig, Source, local_copy, local_folders

Result = TypeVar("Result")

FIRST_PAUSE = 0.5  # seconds before the first retry; each later pause is twice as long
LONGEST_PAUSE = 60  # a server that asks for more is not asked again


class UnreachableError(InputError):
    """No upstream address gave the file."""


def fetch(source: Source, workdir: Path, data: DataConfig, offline: bool) -> Path:
    """Put a verified copy into data/raw, from a mirror or else from upstream, and return it."""
    target = workdir / RAW / source.file
    copy = local_copy(source, local_folders(workdir, data.mirrors))
    if copy == target:
        return target
    if copy:
        content = copy.read_bytes()
    elif offline:
        raise UnreachableError(missing_notice(source, data, "the build is offline").text)
    else:
        content = _request("GET", source, data).content
    _write_atomically(target, content)
    return target


def find_missing(
    sources: Mapping[str, Source], workdir: Path, data: DataConfig, offline: bool
) -> dict[str, Notice]:
    """The data sets that `fetch` could not get, each with what to do about it.

    Snakemake must know its jobs before it runs any, so this asks upstream for headers only.
    """
    folders = local_folders(workdir, data.mirrors)
    absent = {name: source for name, source in sources.items() if not local_copy(source, folders)}
    if offline:
        return {
            name: missing_notice(source, data, "the build is offline")
            for name, source in absent.items()
        }
    probes = {
        name: _in_background(_request, "HEAD", source, data) for name, source in absent.items()
    }
    missing = {}
    for name, probe in probes.items():
        try:
            probe.result()
        except UnreachableError as failure:
            missing[name] = Notice(str(failure), fails_strict=True)
    return missing


def missing_notice(source: Source, data: DataConfig, cause: str) -> Notice:
    return Notice(
        f"{source.title} is missing (no mirror has it, and {cause}), so what needs it was not "
        f"built. Save {source.urls(data.upstream)[0]} as {(RAW / source.file).as_posix()} "
        "and build again.",
        fails_strict=True,
    )


def _request(method: str, source: Source, data: DataConfig) -> requests.Response:
    """The first good answer from any address. A wrong file is an error only if all fail."""
    wrong_file, pause, urls = None, 0.0, source.urls(data.upstream)
    for attempt in range(data.retries + 1):
        time.sleep(pause)
        pause = FIRST_PAUSE * 2**attempt
        for url in urls.copy():
            # The time-out of requests covers neither name look-ups nor a server that trickles.
            pending = _in_background(requests.request, method, url, timeout=data.timeout)
            try:
                response = pending.result(timeout=data.timeout)
                response.raise_for_status()
                if method == "GET":
                    remedy = f"Get the file elsewhere and put it at {RAW / source.file}."
                    source.verify(response.content, url, remedy)
                return response
            except InputError as refusal:
                wrong_file = refusal
            except requests.HTTPError:
                cause = f"upstream answered with HTTP {response.status_code}"
                if (wait := _retry_after(response)) <= LONGEST_PAUSE:
                    pause = max(pause, wait)
                else:
                    cause += f" and asks for a wait of {wait:.0f} s"
                    urls.remove(url)
            except (requests.RequestException, TimeoutError):
                cause = "upstream did not answer"
    raise wrong_file or UnreachableError(missing_notice(source, data, cause).text)


def _retry_after(response: requests.Response) -> float:
    try:
        return Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    except InvalidHeader:
        return 0.0


def _in_background(work: Callable[..., Result], *args: object, **kwargs: object) -> Future[Result]:
    """Like an executor's `submit`, but Python does not wait for the thread when it exits."""
    future: Future[Result] = Future()

    def run() -> None:
        try:
            future.set_result(work(*args, **kwargs))
        except Exception as failure:
            future.set_exception(failure)

    Thread(target=run, daemon=True).start()
    return future


def _write_atomically(target: Path, content: bytes) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{target.name}.partial")
    with partial.open("wb") as stream:
        stream.write(content)
        stream.flush()
        os.fsync(stream.fileno())
    partial.replace(target)
