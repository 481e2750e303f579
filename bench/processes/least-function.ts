// What a cold start is compared with: only middy, zod and the DynamoDB client.
import { DynamoDBClient, GetItemCommand } from '@aws-sdk/client-dynamodb';
import middy from '@middy/core';
import * as z from 'zod';
import { ENVIRONMENT, TABLE_ATTRIBUTES } from '../../shared/platform/names.ts';

const client = new DynamoDBClient();
const eventSchema = z.object({ rawPath: z.string() });

export const handler = middy().handler(async (event) => {
  const name = { S: eventSchema.parse(event).rawPath };
  const Key = { [TABLE_ATTRIBUTES.partition]: name, [TABLE_ATTRIBUTES.sort]: name };
  await client.send(new GetItemCommand({ TableName: process.env[ENVIRONMENT.table], Key }));
  return { statusCode: 200 };
});
