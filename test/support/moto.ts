import { freePort, peerPath, startPeer } from './peers.ts';

export async function startMoto() {
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const peer = await startPeer(peerPath('moto/bin/moto_server'), ['-H', '127.0.0.1', '-p', String(port)], {
    env: { AWS_EC2_METADATA_DISABLED: 'true' },
    readyUrl: `${url}/moto-api/`,
  });
  return { url, stop: peer.stop };
}
