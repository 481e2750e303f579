import { defineConfig } from 'vitest/config';

const env = { AWS_EC2_METADATA_DISABLED: 'true', CDK_DISABLE_CLI_TELEMETRY: 'true', TZ: 'Asia/Tokyo' };

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      {
        test: {
          name: 'core',
          include: ['test/**/*.test.ts'],
          exclude: ['test/interop/**'],
          env,
          testTimeout: 60_000,
          hookTimeout: 180_000,
        },
      },
      {
        test: {
          name: 'interop',
          include: ['test/interop/**/*.test.ts'],
          env,
          testTimeout: 600_000,
          hookTimeout: 300_000,
        },
      },
    ],
  },
});
