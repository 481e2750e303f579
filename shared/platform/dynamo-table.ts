import { randomBytes } from 'node:crypto';
import {
  type AttributeValue,
  DeleteItemCommand,
  type DynamoDBClient,
  GetItemCommand,
  PutItemCommand,
  type PutItemCommandInput,
  QueryCommand,
  type QueryCommandInput,
} from '@aws-sdk/client-dynamodb';
import { assertReadableFormat } from './format.ts';
import { type Partition, TABLE_ATTRIBUTES } from './names.ts';
import {
  ConflictError,
  FORMAT_VERSION,
  type Item,
  type Key,
  type PutOptions,
  type QueryOptions,
  type Table,
} from './ports.ts';

type Attributes = Record<string, AttributeValue>;

const { partition: PARTITION, sort: SORT, expiry: EXPIRY } = TABLE_ATTRIBUTES;

function keyAttributes(key: Key): Attributes {
  return { [PARTITION]: { S: key.partition }, [SORT]: { S: key.sort } };
}

function toItem<T>(attributes: Attributes | undefined): Item<T> | undefined {
  if (!attributes || Number(attributes[EXPIRY]?.N) * 1000 <= Date.now()) return undefined;
  const key = { partition: attributes[PARTITION]?.S as Partition, sort: attributes[SORT]?.S ?? '' };
  assertReadableFormat(Number(attributes.format?.N), `The item ${key.partition}/${key.sort}`);
  return { key, value: JSON.parse(attributes.body?.S ?? ''), version: attributes.version?.S ?? '' };
}

/** `:own` lets the SDK repeat a write that took effect but whose answer was lost. */
function condition(ifVersion: PutOptions['ifVersion'], own: string): Partial<PutItemCommandInput> {
  if (ifVersion === undefined) return {};
  if (ifVersion === null) {
    return {
      ConditionExpression: `attribute_not_exists(${PARTITION}) OR version = :own OR ${EXPIRY} <= :now`,
      ExpressionAttributeValues: { ':own': { S: own }, ':now': { N: String(Math.floor(Date.now() / 1000)) } },
    };
  }
  return {
    ConditionExpression: 'version IN (:expected, :own)',
    ExpressionAttributeValues: { ':expected': { S: ifVersion }, ':own': { S: own } },
  };
}

function keyCondition(partition: Partition, { after, before }: QueryOptions): Partial<QueryCommandInput> {
  const bounds = [after && `${SORT} > :after`, before && `${SORT} < :before`].filter(Boolean);
  const range = bounds.length === 2 ? [`${SORT} BETWEEN :after AND :before`] : bounds;
  return {
    KeyConditionExpression: [`${PARTITION} = :partition`, ...range].join(' AND '),
    ExpressionAttributeValues: {
      ':partition': { S: partition },
      ...(after && { ':after': { S: after } }),
      ...(before && { ':before': { S: before } }),
    },
  };
}

/** The value is one JSON attribute, which escapes DynamoDB's limits on nesting, names and numbers. */
export function dynamoTable(client: DynamoDBClient, tableName: () => string): Table {
  return {
    async get<T>(key: Key) {
      const reply = await client.send(
        new GetItemCommand({ TableName: tableName(), Key: keyAttributes(key), ConsistentRead: true }),
      );
      return toItem<T>(reply.Item);
    },

    async put(key, value, { ifVersion, expiresAt } = {}) {
      const version = randomBytes(9).toString('base64url');
      const attributes: Attributes = {
        ...keyAttributes(key),
        format: { N: String(FORMAT_VERSION) },
        version: { S: version },
        body: { S: JSON.stringify(value) },
        ...(expiresAt !== undefined && { [EXPIRY]: { N: String(Math.ceil(expiresAt / 1000)) } }),
      };
      try {
        await client.send(
          new PutItemCommand({ TableName: tableName(), Item: attributes, ...condition(ifVersion, version) }),
        );
      } catch (error) {
        if ((error as Error).name !== 'ConditionalCheckFailedException') throw error;
        throw new ConflictError(`${key.partition}/${key.sort} was written by someone else.`);
      }
      return version;
    },

    async delete(key) {
      await client.send(new DeleteItemCommand({ TableName: tableName(), Key: keyAttributes(key) }));
    },

    async query<T>(partition: Partition, options: QueryOptions = {}) {
      const { after, before, descending, limit } = options;
      const items: Item<T>[] = [];
      if (after && before && after >= before) return items;
      let start: Attributes | undefined;
      do {
        const reply = await client.send(
          new QueryCommand({
            TableName: tableName(),
            ...keyCondition(partition, options),
            ConsistentRead: true,
            ScanIndexForward: !descending,
            // After a page that held only expired items, small pages would crawl.
            Limit: limit && (start ? Math.max(limit, 100) : limit),
            ExclusiveStartKey: start,
          }),
        );
        for (const attributes of reply.Items ?? []) {
          const item = toItem<T>(attributes);
          // BETWEEN includes its bounds.
          if (item && item.key.sort !== after && item.key.sort !== before) items.push(item);
        }
        start = reply.LastEvaluatedKey;
      } while (start && items.length < (limit ?? Infinity));
      return items.slice(0, limit);
    },
  };
}
