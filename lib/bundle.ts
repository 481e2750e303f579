import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { extname, join, resolve } from 'node:path';
import { AssetHashType, DockerImage } from 'aws-cdk-lib';
import { Code } from 'aws-cdk-lib/aws-lambda';
import type { FunctionName } from '../shared/platform/names.ts';

const BUILDER = join(import.meta.dirname, `build-function${extname(import.meta.filename)}`);

/** A function's code, bundled when the app is synthesized. */
export function bundledCode(name: FunctionName, connectors: string | undefined): Code {
  const customConnectors = connectors ? resolve(connectors) : '';
  if (customConnectors && !existsSync(customConnectors)) {
    throw new Error(`Pipwell's option "connectors" names ${customConnectors}, which does not exist.`);
  }
  return Code.fromAsset(join(import.meta.dirname, '..', 'functions', name), {
    assetHashType: AssetHashType.OUTPUT,
    bundling: {
      // CDK asks for an image, but the local bundler either succeeds or throws.
      image: DockerImage.fromRegistry('unused'),
      // CDK shares one bundle between assets whose options are equal.
      environment: { customConnectors },
      local: {
        tryBundle(outputFolder: string): boolean {
          execFileSync(process.execPath, [BUILDER, name, outputFolder, customConnectors], { stdio: 'pipe' });
          return true;
        },
      },
    },
  });
}
