"""Takes OTLP in protobuf over HTTP and gRPC, with OpenTelemetry's own Python decoder. Prints its two ports, and then each export as JSON."""
import base64
import json
import re
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, HTTPServer

import grpc
from google.protobuf.json_format import MessageToDict
from opentelemetry.proto.collector.trace.v1 import trace_service_pb2 as messages
from opentelemetry.proto.collector.trace.v1 import trace_service_pb2_grpc as services


def show(request):
    text = json.dumps(MessageToDict(request, use_integers_for_enums=True))
    # OTLP's JSON has ids in hexadecimal, and protobuf's in base64.
    as_hex = lambda match: match[1] + base64.b64decode(match[2]).hex()
    print(re.sub(r'("(?:traceId|spanId|parentSpanId)": ")([^"]+)', as_hex, text) + "\n", end="", flush=True)


class OverGrpc(services.TraceServiceServicer):
    def Export(self, request, _context):
        show(request)
        return messages.ExportTraceServiceResponse()


class OverHttp(BaseHTTPRequestHandler):
    def do_POST(self):
        show(messages.ExportTraceServiceRequest.FromString(self.read_body()))
        self.send_response(200)
        self.end_headers()

    def read_body(self):
        if "content-length" in self.headers:
            return self.rfile.read(int(self.headers["content-length"]))
        body = b""
        while size := int(self.rfile.readline(), 16):
            body += self.rfile.read(size + 2)[:size]
        return body


grpc_server = grpc.server(ThreadPoolExecutor(1))
services.add_TraceServiceServicer_to_server(OverGrpc(), grpc_server)
grpc_port = grpc_server.add_insecure_port("127.0.0.1:0")
grpc_server.start()
http_server = HTTPServer(("127.0.0.1", 0), OverHttp)
print(json.dumps([http_server.server_port, grpc_port]), flush=True)
http_server.serve_forever()
