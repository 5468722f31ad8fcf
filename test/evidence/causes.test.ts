import { describeCorpus } from './runner.js';

describeCorpus('chrome-headless-shell');
