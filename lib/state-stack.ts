import { Duration, RemovalPolicy, Stack, type StackProps } from 'aws-cdk-lib';
import { AttributeType, BillingMode, Table, TableEncryption } from 'aws-cdk-lib/aws-dynamodb';
import { Key } from 'aws-cdk-lib/aws-kms';
import { BlockPublicAccess, Bucket, BucketEncryption } from 'aws-cdk-lib/aws-s3';
import { Secret } from 'aws-cdk-lib/aws-secretsmanager';
import type { Construct } from 'constructs';
import { type StackSecret, TABLE_ATTRIBUTES } from '../shared/platform/names.ts';

/** As far back as DynamoDB can be restored, so that a restored table finds the objects it points to. */
const RECOVERY_WINDOW = Duration.days(35);

/** Everything that must outlive a deploy. A changed construct id here would replace a resource with an empty one. */
export class StateStack extends Stack {
  readonly key: Key;
  readonly table: Table;
  readonly auditTable: Table;
  readonly bucket: Bucket;
  readonly secrets: Record<StackSecret, Secret>;

  constructor(scope: Construct, id: string, props: StackProps) {
    super(scope, id, { description: "Pipwell's tables, bucket, key and secrets", ...props });

    this.key = new Key(this, 'Key', {
      description: "Encrypts Pipwell's tables, bucket and secrets",
      enableKeyRotation: true,
      removalPolicy: RemovalPolicy.RETAIN,
    });
    this.table = this.addTable('Table');
    this.auditTable = this.addTable('AuditTable');
    this.bucket = new Bucket(this, 'Bucket', {
      encryption: BucketEncryption.KMS,
      encryptionKey: this.key,
      bucketKeyEnabled: true,
      blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
      enforceSSL: true,
      versioned: true,
      lifecycleRules: [
        {
          noncurrentVersionExpiration: RECOVERY_WINDOW,
          expiredObjectDeleteMarker: true,
          abortIncompleteMultipartUploadAfter: Duration.days(1),
        },
      ],
      removalPolicy: RemovalPolicy.RETAIN,
    });
    this.secrets = {
      adminKey: this.addSecret('AdminKey', "Pipwell's first admin key"),
      signingKey: this.addSecret('SigningKey', 'Signs the tokens that Pipwell hands out'),
    };
  }

  private addTable(id: string): Table {
    return new Table(this, id, {
      partitionKey: { name: TABLE_ATTRIBUTES.partition, type: AttributeType.STRING },
      sortKey: { name: TABLE_ATTRIBUTES.sort, type: AttributeType.STRING },
      timeToLiveAttribute: TABLE_ATTRIBUTES.expiry,
      billingMode: BillingMode.PAY_PER_REQUEST,
      encryption: TableEncryption.CUSTOMER_MANAGED,
      encryptionKey: this.key,
      pointInTimeRecoverySpecification: { pointInTimeRecoveryEnabled: true },
      deletionProtection: true,
      removalPolicy: RemovalPolicy.RETAIN,
    });
  }

  private addSecret(id: string, description: string): Secret {
    return new Secret(this, id, {
      description,
      encryptionKey: this.key,
      generateSecretString: { passwordLength: 48, excludePunctuation: true },
      removalPolicy: RemovalPolicy.RETAIN,
    });
  }
}
