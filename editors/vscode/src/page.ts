// The preview's page. It has no script, and its policy lets it load nothing.
import { createHash } from 'node:crypto';

import type { Finished } from './program';

const style = `
body { padding: 8px 12px; }
pre { white-space: pre-wrap; font-family: var(--vscode-editor-font-family, monospace); }
svg { display: block; margin-top: 8px; }
#fit:checked ~ svg { max-width: 100%; height: auto; }
`;
const styleHash = createHash('sha256').update(style).digest('base64');
const policy = `default-src 'none'; style-src 'sha256-${styleHash}'; base-uri 'none'`;

function escaped(text: string): string {
  return text.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

/** The drawing that `ftm emit` made, or its reasons for making none. */
export function previewPage({ ok, output, messages }: Finished): string {
  const start = ok ? output.indexOf('<svg') : -1;
  const toggle = '<input type="checkbox" id="fit" checked> <label for="fit">Fit the width</label>';
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<style>${style}</style>
</head>
<body>
${start < 0 ? '<p>The tree cannot be drawn.</p>' : toggle + output.slice(start)}
<pre>${escaped(messages)}</pre>
</body>
</html>`;
}
