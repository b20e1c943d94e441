"""A sentence model in ONNX form, which turns texts into directions: near ones mean alike things."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xray_core.analysis.topics.model_files import KIND, from_hub, in_folder
from xray_core.errors import XRayError
from xray_core.progress import Progress

DEFAULT_MODEL = "Xenova/all-MiniLM-L6-v2"

_MOST_TOKENS = 128
_MOST_CHARACTERS = 2000
_BATCH = 32

Directions = NDArray[np.float32]


class SentenceModel:
    def __init__(self, model: str, progress: Progress) -> None:
        """`model` is a folder, or a name on the Hugging Face hub."""
        if not all(map(find_spec, ("huggingface_hub", "onnxruntime", "tokenizers"))):
            raise XRayError('Labelling needs an extra. Run: pip install "xray-core[topics]"')
        import onnxruntime

        folder = Path(model).expanduser()
        # The name is published, and a folder's path may show who the investigator is.
        self.name = folder.resolve().name if folder.is_dir() else model
        tokenizer, weights = in_folder(folder) if folder.is_dir() else from_hub(model, progress)
        onnxruntime.disable_telemetry_events()
        try:
            self._tokenizer = _tokenizer(tokenizer)
            self._session = onnxruntime.InferenceSession(str(weights), providers=["CPUExecutionProvider"])
            self._run(np.array([self._tokenizer.encode("a trial").ids]))
        except Exception as error:  # both libraries raise bare Exceptions
            raise XRayError(
                f"The model {model} cannot be run ({str(error).strip()[:200]}). Give --model {KIND}."
            ) from error

    def directions(self, texts: Sequence[str]) -> Directions:
        """A row of length 1 for each text."""
        rows = {
            at: row for places, batch in self.batches(texts) for at, row in zip(places, batch, strict=True)
        }
        return np.array([rows[at] for at in range(len(texts))])

    def batches(self, texts: Sequence[str]) -> Iterator[tuple[list[int], Directions]]:
        """Some texts' positions, and their directions. Texts of one length go together, unpadded."""
        tokens = [self._tokenizer.encode(text[:_MOST_CHARACTERS]).ids for text in texts]
        by_length = defaultdict(list)
        for at, ids in enumerate(tokens):
            by_length[len(ids)].append(at)
        for alike in by_length.values():
            for start in range(0, len(alike), _BATCH):
                places = alike[start : start + _BATCH]
                yield places, self._run(np.array([tokens[at] for at in places]))

    def _run(self, tokens: NDArray[np.integer]) -> Directions:
        ids = tokens.astype(np.int64)
        offered = {
            "input_ids": ids,
            "attention_mask": np.ones_like(ids),
            "token_type_ids": np.zeros_like(ids),
        }
        outputs = [output.name for output in self._session.get_outputs()]
        wanted = "sentence_embedding" if "sentence_embedding" in outputs else outputs[0]
        (found,) = self._session.run(
            [wanted], {each.name: offered[each.name] for each in self._session.get_inputs()}
        )
        pooled = found.mean(axis=1) if found.ndim == 3 else found
        return np.asarray(pooled / np.linalg.norm(pooled, axis=1, keepdims=True).clip(1e-12), np.float32)


def _tokenizer(path: Path) -> Any:
    from tokenizers import Tokenizer

    # Set in the file's own terms, since the methods for this differ before and after tokenizers 1.0.
    cut = {"direction": "Right", "max_length": _MOST_TOKENS, "strategy": "LongestFirst", "stride": 0}
    settings = json.loads(path.read_bytes()) | {"padding": None, "truncation": cut}
    tokenizer: Any = Tokenizer.from_str(json.dumps(settings))
    return tokenizer.compile() if hasattr(tokenizer, "compile") else tokenizer
