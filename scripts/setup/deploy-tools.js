import { execFileSync } from 'node:child_process';
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { cached } from './cache.js';
import { isOnPath, run, SetupError } from './run.js';
import { installSystemPackages } from './system-packages.js';

const HELM = 'helm.sh/helm/v4/cmd/helm@v4.3.2';
const DOCKER_API = 'github.com/moby/moby/api@v1.52.0';
const PYTHON_TOOLS = ['check-jsonschema==0.40.0', 'kubernetes-validate==1.37.0'];
const CUSTOM_SCHEMAS = ['@kubernetes-models/keda@0.4.2', '@kubernetes-models/prometheus-operator@6.0.0'];

/** What checks the files in `deploy/`. */
export function ensureDeployTools() {
  if (!isOnPath('nginx') || !isOnPath('systemd-analyze'))
    installSystemPackages("nginx and systemd's checker", { 'apt-get': ['nginx-light', 'systemd'] });
  if (!isOnPath('prometheus') || !isOnPath('promtool'))
    installSystemPackages('Prometheus', { 'apt-get': ['prometheus'] });

  const helm = cached('helm', HELM, (dir) => {
    if (!isOnPath('go')) throw new SetupError('Go must be on PATH, to build Helm');
    run(['go', 'install', HELM], { GOBIN: dir, CGO_ENABLED: '0' });
  });
  const dockerApi = cached('docker-api', DOCKER_API, (dir) => {
    const { Dir } = JSON.parse(
      execFileSync('go', ['mod', 'download', '-json', DOCKER_API], { cwd: dir, encoding: 'utf8' }),
    );
    copyFileSync(join(Dir, 'swagger.yaml'), join(dir, 'swagger.yaml'));
  });
  const python = cached('validators', PYTHON_TOOLS.join(), (dir) => {
    run(['python3', '-m', 'venv', dir]);
    run([join(dir, 'bin/pip'), 'install', '--quiet', ...PYTHON_TOOLS]);
  });
  const schemas = cached('custom-schemas', CUSTOM_SCHEMAS.join(), (dir) =>
    run(['npm', 'install', '--prefix', dir, '--ignore-scripts', '--loglevel=error', ...CUSTOM_SCHEMAS]),
  );
  return {
    helm: join(helm, 'helm'),
    checkJsonSchema: join(python, 'bin/check-jsonschema'),
    kubernetesValidate: join(python, 'bin/kubernetes-validate'),
    dockerApi: join(dockerApi, 'swagger.yaml'),
    customSchemas: schemas,
  };
}
