import { Client, credentials, status } from '@grpc/grpc-js';
import { OPERATOR } from '@wdgrid/engine';
import { AgentServiceService, GridServiceService } from '@wdgrid/proto/grpc';
import { pino } from 'pino';
import { expect, onTestFinished, test } from 'vitest';
import { GrpcPort } from './grpc-port.js';

test('until it serves, every method tells its caller to try again', async () => {
  const access = { identify: () => OPERATOR, hasTeams: false, isSecret: () => true };
  const port = await GrpcPort.bind({ host: '127.0.0.1', port: 0, access, logger: pino({ enabled: false }) });
  const client = new Client(`127.0.0.1:${port.port}`, credentials.createInsecure());
  onTestFinished(() => {
    client.close();
    port.close();
  });
  const unchanged = (bytes) => bytes;
  const errorOf = (path) =>
    new Promise((resolve) => client.makeUnaryRequest(path, unchanged, unchanged, Buffer.alloc(0), resolve));

  const methods = [...Object.values(GridServiceService), ...Object.values(AgentServiceService)];
  for (const path of [...methods.map(({ path }) => path), '/grpc.health.v1.Health/Check']) {
    expect(await errorOf(path), path).toMatchObject({
      code: status.UNAVAILABLE,
      details: 'The gateway is starting',
    });
  }
  expect(await errorOf('/wdgrid.v1.GridService/Other')).toMatchObject({ code: status.UNIMPLEMENTED });
});
