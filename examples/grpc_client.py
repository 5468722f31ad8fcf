"""Opens a session over gRPC and prints a page's title.

pip install grpcio-tools
python -m grpc_tools.protoc -Iproto --python_out=. --grpc_python_out=. proto/wdgrid/v1/*.proto
PYTHONPATH=. python examples/grpc_client.py 127.0.0.1:4443 https://example.com
"""

import json
import sys

import grpc
from wdgrid.v1 import grid_pb2, grid_pb2_grpc

address, url = sys.argv[1:]

with grpc.insecure_channel(address, options=[("grpc.enable_http_proxy", 0)]) as channel:
    grid = grid_pb2_grpc.GridServiceStub(channel)
    request = grid_pb2.CreateSessionRequest(capabilities={"browserName": "chrome"})
    session_id = grid.CreateSession(request, timeout=60).session_id

    def command(method, path, body=None):
        data = b"" if body is None else json.dumps(body).encode()
        request = grid_pb2.ExecuteCommandRequest(session_id=session_id, method=method, path=path, body=data)
        return json.loads(grid.ExecuteCommand(request).body)["value"]

    try:
        command("POST", "/url", {"url": url})
        print(command("GET", "/title"))
    finally:
        grid.DeleteSession(grid_pb2.DeleteSessionRequest(session_id=session_id))
