export { runKeeper } from '@wdgrid/node-agent';
