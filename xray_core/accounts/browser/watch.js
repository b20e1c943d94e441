// Follows a page's changes and its calls, to tell when it has gone quiet.
function watchPage() {
  let active = performance.now();
  let pending = 0;
  let calls = 0;
  const stir = () => (active = performance.now());
  const watched = [
    [window, "fetch"],
    [Response.prototype, "text"],
    [Response.prototype, "json"],
  ].map(([owner, name]) => {
    const plain = owner[name];
    owner[name] = function (...given) {
      pending++;
      calls++;
      return plain.apply(this, given).finally(() => {
        pending--;
        stir();
      });
    };
    return [owner, name, plain];
  });
  const observer = new MutationObserver(stir);
  observer.observe(document, { childList: true, subtree: true });
  return {
    stir,
    calls: () => calls,
    quietFor: (ms) => !pending && performance.now() - active >= ms,
    stop() {
      observer.disconnect();
      for (const [owner, name, plain] of watched) owner[name] = plain;
    },
  };
}
