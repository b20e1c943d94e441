"""A sentence model's tokenizer and weights: in a folder, or on the Hugging Face hub."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path, PurePosixPath

from xray_core.errors import XRayError
from xray_core.progress import Progress

_TOKENIZER = "tokenizer.json"
_WEIGHTS = ("onnx/model.onnx", "model.onnx")
KIND = f"a sentence model with {_TOKENIZER} and {_WEIGHTS[0]}"

# Weights of over 2 GB lie in files beside the model. It names each under the key "location", in protobuf.
_FURTHER_FILE = re.compile(rb"\n\x08location\x12([\x01-\x7f])")
_PLAIN_NAME = re.compile(r"\w[\w.-]*")
_REFUSALS = (401, 403, 407, 429, 451)


def in_folder(folder: Path) -> tuple[Path, Path]:
    weights = next((folder / name for name in _WEIGHTS if (folder / name).is_file()), None)
    if weights is None or not (folder / _TOKENIZER).is_file():
        raise XRayError(f"{folder} holds no model that XRay can run. Give --model the folder of {KIND}.")
    return folder / _TOKENIZER, weights


def from_hub(name: str, progress: Progress) -> tuple[Path, Path]:
    from huggingface_hub import hf_hub_download

    # Once it is here, nothing is asked of the network, and a newer upload cannot change the labels.
    with suppress(OSError, ValueError):
        return _fetched(lambda file: str(hf_hub_download(name, file, local_files_only=True)))
    progress.say(f"Downloading the model {name} from Hugging Face. None of your data is sent.")
    try:
        return _fetched(lambda file: str(hf_hub_download(name, file)))
    except Exception as error:  # its errors depend on the HTTP library of the day
        if (status := _status(error)) in _REFUSALS:
            raise XRayError(
                f"Hugging Face, or a proxy on the way, refused the model {name} (HTTP {status}). Check the "
                "name. A private or gated model needs your token in HF_TOKEN. Or download the model "
                "yourself, and give --model its folder."
            ) from error
        raise XRayError(
            f"The model {name} is no folder here, and could not be downloaded ({type(error).__name__}). "
            f"Check the name and your connection. --model takes the name or the folder of {KIND}."
        ) from error


def _fetched(fetch: Callable[[str], str]) -> tuple[Path, Path]:
    tokenizer, place = Path(fetch(_TOKENIZER)), _WEIGHTS[0]
    try:
        weights = Path(fetch(place))
    except Exception as error:
        if _status(error) in _REFUSALS:
            raise
        weights = Path(fetch(place := _WEIGHTS[1]))
    for name in _further_files(weights):
        fetch(str(PurePosixPath(place).with_name(name)))
    return tokenizer, weights


def _further_files(weights: Path) -> list[str]:
    model = weights.read_bytes()
    names = {model[key.end() : key.end() + ord(key[1])] for key in _FURTHER_FILE.finditer(model)}
    return sorted(filter(_PLAIN_NAME.fullmatch, (name.decode(errors="replace") for name in names)))


def _status(error: BaseException | None) -> int | None:
    """Of the reply behind an error. The hub's library reports a refusal as a missing file."""
    while error and getattr(error, "response", None) is None:
        error = error.__cause__
    return getattr(getattr(error, "response", None), "status_code", None)
