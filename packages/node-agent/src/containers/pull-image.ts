import type { Logger } from 'pino';
import type { ContainerEngine } from './engine.js';

const REPORT_EVERY_MS = 2_000;

const megabytes = (bytes: number) => Math.round(bytes / 2 ** 20);

/** Pulls an image, and logs how far it has got. Rejects with a message that names the image. */
export async function pullImage(
  engine: ContainerEngine,
  image: string,
  logger: Logger,
  signal: AbortSignal,
): Promise<void> {
  const layers = new Map<string, { bytes: number; totalBytes: number }>();
  const sum = (key: 'bytes' | 'totalBytes') =>
    [...layers.values()].reduce((total, layer) => total + layer[key], 0);
  const progress = () => {
    const [bytes, totalBytes] = [sum('bytes'), sum('totalBytes')];
    if (totalBytes === 0) return 'waiting for the registry';
    return bytes < totalBytes ? `${megabytes(bytes)} of ${megabytes(totalBytes)} MB so far` : 'unpacking';
  };

  logger.info(`Pulling ${image}`);
  const reports = setInterval(() => logger.info(`Pulling ${image}: ${progress()}`), REPORT_EVERY_MS).unref();
  try {
    await engine.pull(
      image,
      ({ layer, status, bytes, totalBytes }) => {
        const known = layers.get(layer);
        if (status === 'Downloading') layers.set(layer, { bytes, totalBytes });
        else if (known && status === 'Download complete') known.bytes = known.totalBytes;
      },
      signal,
    );
    logger.info(`Pulled ${image}`);
  } catch (error) {
    throw new Error(`The image ${image} is missing, and cannot be pulled: ${(error as Error).message}`);
  } finally {
    clearInterval(reports);
  }
}
