"""Serves Xenova/all-MiniLM-L6-v2 as an OpenAI-compatible embeddings endpoint on loopback, for the evaluation.

Needs: pip install onnxruntime 'tokenizers<1' huggingface_hub numpy
"""

import json
import sys
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy
import onnxruntime
from huggingface_hub import hf_hub_download
from tokenizers import Tokenizer

MODEL = "Xenova/all-MiniLM-L6-v2"

onnxruntime.disable_telemetry_events()
tokenizer = Tokenizer.from_file(hf_hub_download(MODEL, "tokenizer.json"))
tokenizer.enable_truncation(256)
tokenizer.no_padding()
options = onnxruntime.SessionOptions()
options.intra_op_num_threads = 1
session = onnxruntime.InferenceSession(hf_hub_download(MODEL, "onnx/model.onnx"), options)


def embed(token_ids: list[int]) -> list[float]:
    """The mean of the tokens' vectors, as the model was trained."""
    ids = numpy.array([token_ids])
    inputs = {"input_ids": ids, "attention_mask": numpy.ones_like(ids), "token_type_ids": numpy.zeros_like(ids)}
    return session.run(None, inputs)[0][0].mean(axis=0).tolist()


class Handler(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        request = json.loads(self.rfile.read(int(self.headers["content-length"])))
        texts = [tokenizer.encode(text).ids for text in request["input"]]
        data = [{"index": index, "embedding": embed(ids)} for index, ids in enumerate(texts)]
        body = json.dumps({"data": data, "usage": {"prompt_tokens": sum(map(len, texts))}}).encode()
        self.send_response(200)
        self.send_header("content-type", "application/json")
        self.send_header("content-length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)


server = HTTPServer(("127.0.0.1", int(sys.argv[1]) if len(sys.argv) > 1 else 0), Handler)
print(f"http://127.0.0.1:{server.server_port}/v1", flush=True)
server.serve_forever()
