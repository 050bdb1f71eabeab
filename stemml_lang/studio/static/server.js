// Talking to the server. A failure comes back as a diagnostic, like any other.

export async function ask(route, body) {
  const json = body && !(body instanceof FormData);
  const options = body && {
    method: "POST",
    body: json ? JSON.stringify(body) : body,
    headers: json ? { "Content-Type": "application/json" } : {},
  };
  try {
    const answer = await (await fetch(`api/${route}`, options)).json();
    return { diagnostics: [], ...answer };
  } catch {
    const message = "the studio did not answer";
    const hint = "check that it is still running, and that an upload is under 100 MB";
    return { diagnostics: [{ severity: "error", where: "", message, hint }] };
  }
}

export function asBlob(base64, type) {
  return new Blob([Uint8Array.from(atob(base64), (char) => char.charCodeAt(0))], { type });
}

export function download(blob, name) {
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10_000);
}
