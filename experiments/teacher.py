"""The teacher: a small transformer that labels raw text for the bundled model to learn from.

    python -m experiments.teacher train CORPORA CACHE
    python -m experiments.teacher label CORPORA CACHE

It needs the `teacher` extra. Nothing that users run depends on it.
"""

import argparse
import random
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice
from pathlib import Path

import torch
from torch import Tensor, nn
from transformers import AutoModel, AutoTokenizer

from experiments.data import GENERAL, TEACHER_LABELS, TEACHER_QUESTIONS
from mbpa.chunker.conventions import varied, with_prepositional_to
from mbpa.corpora import brackets, jsonl
from mbpa.corpora.files import read_lines
from mbpa.corpora.formats import read_sentences
from mbpa.corpora.treebanks.tree import dependency_heads
from mbpa.corpora.treebanks.tree_anchors import sentence_from_tree
from mbpa.runtime.atomic import replacing
from mbpa.sentence import PP, Sentence, Step, chunks_from_iob, iob_from_chunks

MAX_TOKENS = 80
MAX_DISTANCE = 24
EPOCHS = 2
IGNORED = -100


@dataclass
class Scores:
    tags: Tensor
    chunks: Tensor
    anchors: Tensor
    # Every token's head is a side task: it gives ten times the signal of the PPs alone.
    penn_heads: Tensor
    ud_heads: Tensor


class Pointer(nn.Module):
    """Scores each token as the head of each other token."""

    def __init__(self, width: int, size: int = 128) -> None:
        super().__init__()
        self.query = nn.Sequential(nn.Linear(width, size), nn.GELU(), nn.Linear(size, size))
        self.key = nn.Sequential(nn.Linear(width, size), nn.GELU())
        self.distance = nn.Linear(width, 2 * MAX_DISTANCE + 1)

    def forward(self, states: Tensor, mask: Tensor) -> Tensor:
        places = torch.arange(states.shape[1])
        offsets = (places[None] - places[:, None]).clamp(-MAX_DISTANCE, MAX_DISTANCE) + MAX_DISTANCE
        by_distance = self.distance(states).gather(2, offsets.expand(len(states), -1, -1))
        scores = self.query(states) @ self.key(states).transpose(1, 2) / 4 + by_distance
        return scores.masked_fill(~mask[:, None], -1e4).log_softmax(-1)


class Teacher(nn.Module):
    def __init__(self, encoder: str, tags: list[str], chunks: list[str]) -> None:
        super().__init__()
        self.tags, self.chunks = tags, chunks
        self.tokenizer = AutoTokenizer.from_pretrained(encoder)
        # Dropout masks cost a third of the time on a CPU; masking words does their job.
        self.encoder = AutoModel.from_pretrained(
            encoder, hidden_dropout_prob=0.0, attention_probs_dropout_prob=0.0
        )
        self.encoder.pooler = None
        self.encoder.embeddings.word_embeddings.requires_grad_(False)
        width = self.encoder.config.hidden_size
        # The encoder is uncased and cannot see where our tokens start.
        self.shape = nn.Embedding(8, width)
        nn.init.zeros_(self.shape.weight)
        self.tag_layer, self.chunk_layer = nn.Linear(width, len(tags)), nn.Linear(width, len(chunks))
        self.pointers = nn.ModuleList(Pointer(width) for _ in range(3))
        self.pieces = cache(self._pieces)

    def _pieces(self, token: str) -> list[tuple[int, int]]:
        ids = self.tokenizer.encode(token, add_special_tokens=False) or [self.tokenizer.unk_token_id]
        ids = ids if len(ids) <= 4 else ids[:2] + ids[-2:]
        case = 2 if len(token) > 1 and token.isupper() else int(token[:1].isupper())
        return [(piece, 1 + case + 3 * (place > 0)) for place, piece in enumerate(ids)]

    def length(self, sentence: Sentence) -> int:
        return 2 + sum(len(self.pieces(token)) for token in sentence.tokens)

    def forward(self, sentences: Sequence[Sentence]) -> Scores:
        rows, edges = [], []
        for sentence in sentences:
            row, edge = [(self.tokenizer.cls_token_id, 0)], []
            for token in sentence.tokens:
                pieces = self.pieces(token)
                edge.append((len(row), len(row) + len(pieces) - 1))
                row += pieces
            rows.append(torch.tensor([*row, (self.tokenizer.sep_token_id, 0)]))
            edges.append(torch.tensor(edge))
        ids, shapes = nn.utils.rnn.pad_sequence(rows, batch_first=True).unbind(-1)
        first, last = nn.utils.rnn.pad_sequence(edges, batch_first=True).unbind(-1)
        attended = ids > 0
        if self.training:
            masked = (torch.rand(ids.shape) < 0.04) & (shapes > 0)
            ids = ids.masked_fill(masked, self.tokenizer.mask_token_id)
        embedded = self.encoder.embeddings.word_embeddings(ids) + self.shape(shapes)
        output = self.encoder(inputs_embeds=embedded, attention_mask=attended).last_hidden_state
        batch = torch.arange(len(rows))[:, None]
        states = output[batch, first] + output[batch, last]
        wanted = self.pointers if self.training else self.pointers[:1]
        pointed = [pointer(states, first > 0) for pointer in wanted]
        return Scores(self.tag_layer(states), self.chunk_layer(states), *(pointed * 3)[:3])

    def loss(self, sentences: Sequence[Sentence]) -> Tensor:
        scores = self(sentences)

        def summed(logits: Tensor, rows: list[list[int]]) -> Tensor:
            padded = [row + [IGNORED] * (logits.shape[1] - len(row)) for row in rows]
            return nn.functional.cross_entropy(
                logits.flatten(0, 1), torch.tensor(padded).flatten(), reduction="sum"
            )

        def numbered(labels: list[str], columns: list[list[str] | None]) -> list[list[int]]:
            ids = {label: number for number, label in enumerate(labels)}
            return [[ids.get(label, IGNORED) for label in column or ()] for column in columns]

        def heads(*, ud: bool) -> list[list[int]]:
            columns = [s.heads or [] if bool(s.relations) == ud else [] for s in sentences]
            return [[i if head < 0 else head for i, head in enumerate(row)] for row in columns]

        total = 0.5 * summed(scores.tags, numbered(self.tags, [s.tags for s in sentences]))
        total += summed(scores.chunks, numbered(self.chunks, [s.chunks for s in sentences]))
        total += 0.5 * summed(scores.penn_heads, heads(ud=False))
        total += 0.5 * summed(scores.ud_heads, heads(ud=True))
        pps = [(n, pp) for n, s in enumerate(sentences) for pp in s.pps or () if pp.accept]
        if pps:
            pointed = scores.anchors[[n for n, _ in pps], [pp.prep[1] - 1 for _, pp in pps]]
            accepted = torch.zeros_like(pointed, dtype=torch.bool)
            for row, (_, pp) in enumerate(pps):
                accepted[row, list(pp.accept)] = True
            total -= 3 * pointed.masked_fill(~accepted, -1e4).logsumexp(-1).sum()
            total -= pointed[range(len(pps)), [pp.anchor for _, pp in pps]].sum()
        return total

    @torch.inference_mode()
    def label(self, sentences: Sequence[Sentence]) -> None:
        """Fill in tags, chunks, and the likeliest anchors of every preposition."""
        for batch in self.batches(sentences, 1500):
            scores = self(batch)
            shares, places = scores.anchors.exp().topk(min(4, scores.anchors.shape[-1]))
            columns = (scores.tags.argmax(-1), scores.chunks.argmax(-1), places, shares)
            for sentence, tags, labels, anchors, odds in zip(
                batch, *(column.tolist() for column in columns), strict=True
            ):
                length = len(sentence.tokens)
                chunks = chunks_from_iob(self.chunks[label] for label in labels[:length])
                sentence.tags = [self.tags[tag] for tag in tags[:length]]
                sentence.chunks = iob_from_chunks(chunks, length)
                sentence.pps = []
                for kind, start, end in chunks:
                    if kind == "PP":
                        ranked = zip(anchors[end - 1], odds[end - 1], strict=True)
                        best, *others = [(place, round(share, 3)) for place, share in ranked]
                        likely = [other for other in others if other[1] >= 0.02]
                        pp = PP((start, end), (start, end), end - 1, *best, Step.TEACHER, likely)
                        sentence.pps.append(pp)

    def batches(self, sentences: Sequence[Sentence], size: int) -> Iterator[list[Sentence]]:
        batch: list[Sentence] = []
        for sentence in sorted(sentences, key=self.length):
            if batch and (len(batch) + 1) * self.length(sentence) > size:
                yield batch
                batch = []
            batch.append(sentence)
        if batch:
            yield batch


def read_with_heads(path: Path) -> list[Sentence]:
    if ".mrg" not in path.name:
        return list(read_sentences(path))
    sentences = []
    for tree, line in brackets.trees(read_lines(str(path)), path.name):
        sentences.append(sentence_from_tree(tree, path.name, line))
        sentences[-1].heads = dependency_heads(tree)
    return sentences


def train(corpora: Path, folder: Path, encoder: str) -> None:
    torch.manual_seed(0)
    rng = random.Random(0)
    # The biomedical treebanks are large enough as they are; general text is what lacks labels.
    general = [s for name in GENERAL for s in read_with_heads(corpora / name)]
    general = [s for s in general if len(s.tokens) <= MAX_TOKENS]
    tags = Counter(tag for s in general for tag in with_prepositional_to(s).tags or ())
    chunks = Counter(label for s in general for label in s.chunks or ())
    common = [sorted(label for label, n in seen.items() if n >= 50) for seen in (tags, chunks)]
    teacher = Teacher(encoder, *common).train()
    batches = []
    for epoch in range(EPOCHS):
        chosen = varied([s for s in general if s.pps or rng.random() < 0.15], epoch)
        rng.shuffle(chosen)
        in_epoch = list(teacher.batches(chosen, 700))
        batches += rng.sample(in_epoch, len(in_epoch))
    pretrained = [p for p in teacher.encoder.parameters() if p.requires_grad]
    fresh = [p for name, p in teacher.named_parameters() if not name.startswith("encoder.")]
    groups = [{"params": pretrained, "lr": 2.5e-4}, {"params": fresh, "lr": 1e-3}]
    optimizer = torch.optim.AdamW(groups, weight_decay=0.05, fused=True)
    schedule = torch.optim.lr_scheduler.LambdaLR(
        optimizer, lambda step: min((step + 1) / 150, 1 - step / len(batches))
    )
    started, running = time.time(), 0.0
    for step, batch in enumerate(batches, 1):
        loss = teacher.loss(batch) / 500
        loss.backward()
        nn.utils.clip_grad_norm_(pretrained + fresh, 2.0, foreach=True)
        optimizer.step()
        optimizer.zero_grad()
        schedule.step()
        running += loss.item()
        if step % 50 == 0:
            print(f"{step}/{len(batches)} loss {running / 50:.3f} {time.time() - started:.0f} s")
            running = 0.0
    with replacing(folder / "teacher.pt") as stream:
        torch.save({"labels": common, "weights": teacher.state_dict()}, stream)


def load(folder: Path, encoder: str) -> Teacher:
    saved = torch.load(folder / "teacher.pt")
    teacher = Teacher(encoder, *saved["labels"])
    teacher.load_state_dict(saved["weights"])
    return teacher.eval()


def label(folder: Path, encoder: str, tokens: int) -> None:
    """Label the first of the questions, which are those that the student is least sure of."""
    teacher = load(folder, encoder)
    questions, done = read_sentences(folder / TEACHER_QUESTIONS), 0
    with replacing(folder / TEACHER_LABELS) as stream:
        while done < tokens and (sentences := list(islice(questions, 2000))):
            teacher.label(sentences)
            stream.writelines(map(jsonl.dumps, sentences))
            done += sum(len(sentence.tokens) for sentence in sentences)
            print(f"{done:,} tokens", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", choices=["train", "label"])
    parser.add_argument("corpora", type=Path)
    parser.add_argument("cache", type=Path)
    parser.add_argument("--encoder", default="sentence-transformers/all-MiniLM-L6-v2")
    parser.add_argument("--tokens", type=int, default=2_000_000, help="how many to label")
    arguments = parser.parse_args()
    if arguments.task == "train":
        train(arguments.corpora, arguments.cache, arguments.encoder)
    else:
        label(arguments.cache, arguments.encoder, arguments.tokens)


if __name__ == "__main__":
    main()
