#!/usr/bin/env node
import { main } from '@wdgrid/cli';

process.exitCode = await main(process.argv.slice(2));
