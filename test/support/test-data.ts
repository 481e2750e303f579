/** The folder of public test data, which is not part of the project. Tests that need it skip without it. */
export const testDataDir = process.env.PIPWELL_TEST_DATA;
