"""Build an int8 CTranslate2 model from Whisper's published safetensors, without PyTorch."""

import json
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from ctranslate2.specs import WhisperSpec
from safetensors import safe_open
from safetensors.numpy import save
from tokenizers import Tokenizer

from models import Samples, text_scorer

Reader = Callable[[str], Samples]


def convert(source: Path, target: Path) -> None:
    with safe_open(source / "model.safetensors", framework="numpy") as weights:
        _save_decoder(weights, target / text_scorer.FILE)
        layers = sum(name.startswith("model.encoder.") and name.endswith("fc1.bias") for name in weights.keys())  # noqa: SIM118
        spec = _specification(lambda name: weights.get_tensor(f"model.{name}").astype(np.float32, copy=False), layers)

    generation = json.loads((source / "generation_config.json").read_bytes())
    spec.config.suppress_ids = generation["suppress_tokens"]
    spec.config.suppress_ids_begin = generation["begin_suppress_tokens"]
    spec.config.lang_ids = sorted(generation.get("lang_to_id", {}).values())
    vocabulary = Tokenizer.from_file(str(source / "tokenizer.json")).get_vocab()
    spec.register_vocabulary(sorted(vocabulary, key=vocabulary.__getitem__))
    spec.validate()
    spec.optimize(quantization="int8")
    spec.save(str(target))
    shutil.copyfile(source / "tokenizer.json", target / "tokenizer.json")


def _save_decoder(weights: Any, path: Path) -> None:
    names, prefix, tensors = weights.keys(), "model.decoder.", {}
    for name in names:
        if name.startswith(prefix):
            tensors.update(
                text_scorer.quantised(name.removeprefix(prefix), weights.get_tensor(name).astype(np.float32))
            )
    path.write_bytes(save(tensors))


def _specification(read: Reader, layers: int) -> Any:
    heads = len(read("encoder.layer_norm.bias")) // text_scorer.HEAD_WIDTH
    spec = WhisperSpec(layers, heads, layers, heads)
    _linear(spec.encoder.conv1, read, "encoder.conv1")
    _linear(spec.encoder.conv2, read, "encoder.conv2")
    spec.decoder.embeddings.weight = spec.decoder.projection.weight = read("decoder.embed_tokens.weight")
    for side, stack in (("encoder", spec.encoder), ("decoder", spec.decoder)):
        stack.position_encodings.encodings = read(f"{side}.embed_positions.weight")
        _norm(stack.layer_norm, read, f"{side}.layer_norm")
        for index, layer in enumerate(stack.layer):
            name = f"{side}.layers.{index}"
            _attention(layer.self_attention, read, f"{name}.self_attn", ("qkv",))
            if side == "decoder":
                _attention(layer.attention, read, f"{name}.encoder_attn", ("q", "kv"))
            _norm(layer.ffn.layer_norm, read, f"{name}.final_layer_norm")
            _linear(layer.ffn.linear_0, read, f"{name}.fc1")
            _linear(layer.ffn.linear_1, read, f"{name}.fc2")
    return spec


def _attention(spec: Any, read: Reader, name: str, fused: tuple[str, ...]) -> None:
    """CTranslate2 stacks the projections that share an input. Whisper's key projection has no bias."""
    no_bias = np.zeros_like(read(f"{name}.q_proj.bias"))
    for linear, parts in zip(spec.linear, fused, strict=False):
        linear.weight = np.concatenate([read(f"{name}.{part}_proj.weight") for part in parts])
        linear.bias = np.concatenate([no_bias if part == "k" else read(f"{name}.{part}_proj.bias") for part in parts])
    _linear(spec.linear[-1], read, f"{name}.out_proj")
    _norm(spec.layer_norm, read, f"{name}_layer_norm")


def _linear(spec: Any, read: Reader, name: str) -> None:
    spec.weight, spec.bias = read(f"{name}.weight"), read(f"{name}.bias")


def _norm(spec: Any, read: Reader, name: str) -> None:
    spec.gamma, spec.beta = read(f"{name}.weight"), read(f"{name}.bias")
