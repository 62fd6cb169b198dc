"""Fetching a data set from upstream, without ever hanging."""

import os
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from pathlib import Path
from threading import Thread
from typing import TypeVar

import requests

from glme.errors import InputError
from glme.pipeline.notices import Notice
from glme.pipeline.sources import RAW, DataConfig, Source, local_copy, local_folders

Result = TypeVar("Result")

FIRST_PAUSE = 0.5  # seconds before the first retry; each later pause is twice as long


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
        response = _request("GET", source, data)
        content = response.content
        source.verify(content, response.url, f"Get the file elsewhere and put it at {target}.")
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
    for attempt in range(data.retries + 1):
        if attempt:
            time.sleep(FIRST_PAUSE * 2 ** (attempt - 1))
        for url in source.urls(data.upstream):
            # The time-out of requests covers neither name look-ups nor a server that trickles.
            pending = _in_background(requests.request, method, url, timeout=data.timeout)
            try:
                response = pending.result(timeout=data.timeout)
            except (requests.RequestException, TimeoutError):
                cause = "upstream did not answer"
                continue
            if response.ok:
                return response
            cause = f"upstream answered with HTTP {response.status_code}"
    raise UnreachableError(missing_notice(source, data, cause).text)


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
