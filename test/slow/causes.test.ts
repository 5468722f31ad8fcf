import { describeCorpus } from '../evidence/runner.js';

describeCorpus('chrome');
