"""Writes tiny models with random weights, and what the transformers library makes of one input to each.

networks_test.cpp holds our graphs to these. Running this needs torch, timm and transformers.
"""

import json
import tempfile
from pathlib import Path

import torch
import transformers
from safetensors.torch import save_file
from transformers.models.clip.tokenization_clip import bytes_to_unicode

HERE = Path(__file__).parent
IMAGENET = (0.485, 0.456, 0.406), (0.229, 0.224, 0.225)
CLIP = (0.48145466, 0.4578275, 0.40821073), (0.26862954, 0.26130258, 0.27577711)
LAYERS = {"hidden_size": 16, "intermediate_size": 24, "num_hidden_layers": 2, "num_attention_heads": 2}
VISION = {**LAYERS, "image_size": 24, "patch_size": 8}
TEXT = {**LAYERS, "vocab_size": 20, "max_position_embeddings": 6}
IDS = torch.tensor([[18, 3, 7, 19, 0, 0]])
MERGES = ["m u", "mu g</w>", "r e", "re d</w>", "c a", "ca f", "Ã ©</w>", "a a", "aa a</w>"]
TEXTS = ["Red  mug", "mugs", "café", "aaaaa aaa", "mug-12, red!?"]


def picture(width, height, mean, deviation):
    v, u = torch.meshgrid(torch.arange(height), torch.arange(width), indexing="ij")
    planes = torch.stack([(u * u + 7 * v) % 256, (5 * u + v * v) % 256, (u * v) % 256]) / 255
    return ((planes - torch.tensor(mean)[:, None, None]) / torch.tensor(deviation)[:, None, None])[None]


def shaken(model):
    """Fresh weights are mostly zeros and ones, which would hide a part that a graph leaves out."""
    for name, tensor in model.state_dict().items():
        if tensor.is_floating_point():
            spread = tensor[0].numel() ** -0.5 if tensor.dim() > 1 else 0.2
            centre = 1 if tensor.dim() == 1 and name.endswith(("weight", "running_var", "lambda1")) else 0
            tensor.normal_(centre, spread)
    return model.eval()


def save(name, model, **outputs):
    weights = {key: tensor.clone() for key, tensor in model.state_dict().items()}
    save_file(weights, HERE / f"{name}.safetensors")
    config = {key: value for key, value in model.config.to_diff_dict().items() if "label" not in key}
    outputs = {key: [round(value, 5) for value in tensor.flatten().tolist()] for key, tensor in outputs.items()}
    (HERE / f"{name}.json").write_text(json.dumps({"config": config, **outputs}) + "\n")


torch.manual_seed(1)
torch.set_grad_enabled(False)

model = shaken(transformers.Dinov2Model(transformers.Dinov2Config(**{**VISION, "image_size": 56}, mlp_ratio=2)))
save("dinov2", model, vector=model(picture(32, 32, *IMAGENET)).pooler_output)

model = shaken(transformers.SiglipModel(transformers.SiglipConfig(text_config=TEXT, vision_config=VISION)))
result = model(input_ids=IDS, pixel_values=picture(24, 24, [0.5] * 3, [0.5] * 3))
save("siglip", model, picture=result.image_embeds, text=result.text_embeds)

config = transformers.OwlViTConfig(text_config=TEXT, vision_config=VISION, projection_dim=16)
model = shaken(transformers.OwlViTForObjectDetection(config))
result = model(input_ids=IDS, pixel_values=picture(24, 24, *CLIP))
save("owlvit", model, boxes=result.pred_boxes, logits=result.logits)

sizes = {
    f"{half}_{key}": value
    for half in ("encoder", "decoder")
    for key, value in {"layers": 2, "attention_heads": 2, "ffn_dim": 24}.items()
}
trunk = {"layers": (1, 1, 1, 1), "channels": (4, 4, 4, 4)}
config = transformers.DetrConfig(
    **sizes, d_model=16, num_queries=5, num_labels=3, use_pretrained_backbone=False, backbone_kwargs=trunk
)
model = shaken(transformers.DetrForObjectDetection(config))
result = model(picture(96, 64, *IMAGENET))
save("detr", model, boxes=result.pred_boxes, chances=result.logits.softmax(-1))

(HERE / "merges.txt").write_text("\n".join(["#version: 0.2", *MERGES]) + "\n")
letters = list(bytes_to_unicode().values())
pieces = letters + [letter + "</w>" for letter in letters] + [merge.replace(" ", "") for merge in MERGES]
with tempfile.NamedTemporaryFile("w") as vocabulary:
    json.dump({piece: i for i, piece in enumerate([*pieces, "<|startoftext|>", "<|endoftext|>"])}, vocabulary)
    vocabulary.flush()
    tokenizer = transformers.CLIPTokenizerFast(vocabulary.name, str(HERE / "merges.txt"))
    (HERE / "tokens.json").write_text(json.dumps({text: tokenizer(text).input_ids for text in TEXTS}) + "\n")
