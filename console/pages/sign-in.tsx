import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { checkKey } from '../api.ts';
import { Button, Field, Form } from '../components/controls.tsx';
import { Failure } from '../components/feedback.tsx';
import { PageHeading } from '../components/layout.tsx';
import { useAction } from '../hooks.ts';
import { signIn } from '../session.ts';

export function SignIn(): JSX.Element {
  const [key, setKey] = useState('');
  const submit = useAction(async () => {
    await checkKey(key.trim());
    signIn(key.trim());
  });
  return (
    <main class="sign-in">
      <span class="brand">Pipwell</span>
      <Form class="card" onSubmit={submit.run}>
        <PageHeading title="Sign in" />
        <Field
          label="API key or token"
          type="password"
          value={key}
          onChange={setKey}
          hint="Only this tab keeps it. Run locally, Pipwell prints a key when it starts."
          isRequired
        />
        <Failure error={submit.error} />
        <Button look="primary" isBusy={submit.isBusy}>
          Sign in
        </Button>
      </Form>
    </main>
  );
}
