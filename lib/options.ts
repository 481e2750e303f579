import type { Environment } from 'aws-cdk-lib';
import type { ICertificate } from 'aws-cdk-lib/aws-certificatemanager';
import type { ISecurityGroup, IVpc, SubnetSelection } from 'aws-cdk-lib/aws-ec2';
import type { ITopic } from 'aws-cdk-lib/aws-sns';
import * as z from 'zod';

export interface PipwellProps {
  /** The account and region. Default: those of the surrounding stack, or of the deploy's credentials. */
  env?: Environment;
  /**
   * Names the stacks, the folder of the secrets and the `service` dimension of the metrics. Changing it later
   * starts an empty deployment. Default: the construct's id, after the name of the surrounding stack or stage.
   */
  deploymentName?: string;
  /** For private sources or a private bridge. Its subnets need a way to the AWS APIs and to any SaaS source. */
  vpc?: IVpc;
  /** Default: the VPC's private subnets. */
  vpcSubnets?: SubnetSelection;
  /** Default: one new group that allows all outbound traffic. */
  securityGroups?: ISecurityGroup[];
  /** Host names and CIDR ranges that may be private, or be reached without TLS. */
  allowList?: string[];
  /** Serves the API under your own name. Point that name at the `DomainTarget` output. */
  domain?: { name: string; certificate: ICertificate };
  /** Accepts this issuer's tokens beside API keys. `tenantClaim` defaults to `tenant_id`. */
  oidc?: { issuer: string; audience: string; tenantClaim?: string };
  /** Origins whose pages may call the API. The console needs none. */
  corsOrigins?: string[];
  /** Told when an alarm starts and when it ends. */
  alarmTopic?: ITopic;
  /** Default: true. CloudWatch charges for each dashboard after an account's third. */
  dashboard?: boolean;
  /** How long past revisions are kept. Default: 90. */
  retentionDays?: number;
  /** Requests a second, and the size of a burst, on each route. Default: 200 and 400. */
  throttle?: { rateLimit: number; burstLimit: number };
  /** The path of a module that exports `customConnectors`, an array of connectors of your own. */
  connectors?: string;
}

const settingsSchema = z.object({
  deploymentName: z.string().regex(/^[A-Za-z][A-Za-z0-9-]{0,99}$/, 'Use up to 100 letters, digits and hyphens'),
  allowList: z.array(z.string().regex(/^[^\s,]+$/, 'Give one host name or CIDR range per entry')).default([]),
  oidc: z
    .object({
      issuer: z.string().regex(/^(https:\/\/|\$\{Token)/, 'Give an https URL'),
      audience: z.string().min(1),
      tenantClaim: z.string().min(1).default('tenant_id'),
    })
    .optional(),
  corsOrigins: z.array(z.string().regex(/^(\*|https?:\/\/[^/]+)$/, 'Give an origin, with no path')).default([]),
  dashboard: z.boolean().default(true),
  retentionDays: z.int().min(1).default(90),
  throttle: z
    .object({ rateLimit: z.number().positive(), burstLimit: z.int().positive() })
    .default({ rateLimit: 200, burstLimit: 400 }),
});

type Settings = z.infer<typeof settingsSchema>;

/** The props, checked and with their defaults. */
export type Options = Omit<PipwellProps, keyof Settings> & Settings;

export function resolveOptions(props: PipwellProps, defaultName: string): Options {
  const settings = settingsSchema.safeParse({ ...props, deploymentName: props.deploymentName ?? defaultName });
  if (!settings.success) throw new Error(`Pipwell's options are wrong:\n${z.prettifyError(settings.error)}`);
  if (!props.vpc && (props.vpcSubnets || props.securityGroups)) {
    throw new Error("Pipwell's options are wrong: vpcSubnets and securityGroups need vpc.");
  }
  return { ...props, oidc: undefined, ...settings.data };
}
