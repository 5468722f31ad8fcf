import type { Capabilities } from './capabilities.js';

/** An image that has a WebDriver server, as its operator has listed it. Settings give it, and a node runs it. */
export interface ContainerImage {
  readonly image: string;
  readonly stereotype: Capabilities;
  /** Whose variables and ports it has. */
  readonly maker: 'selenium' | 'selenoid';
  /** Of its WebDriver server. */
  readonly port: number;
  readonly path: string;
  readonly stopGraceSeconds: number;
  readonly sharedMemory: number;
  readonly memory?: number | undefined;
  readonly cpus?: number | undefined;
  readonly env?: readonly string[] | undefined;
  readonly volumes?: readonly string[] | undefined;
  readonly hosts?: readonly string[] | undefined;
  readonly tmpfs?: Readonly<Record<string, string>> | undefined;
  readonly labels?: Readonly<Record<string, string>> | undefined;
  readonly sysctls?: Readonly<Record<string, string>> | undefined;
}
