// The server calls heatrun.beat() after each refresh. This timer runs in the browser, so the page
// turns stale by itself when the beats stop, whether the server hangs, dies or is out of reach.
window.heatrun = (() => {
  const STALE_AFTER_MS = 8000;
  let last = Date.now();

  function judge() {
    const silence = Date.now() - last;
    document.documentElement.toggleAttribute("data-stale", silence > STALE_AFTER_MS);
    const since = document.querySelector(".stale-since");
    if (since) since.dataset.time = new Date(last).toTimeString().slice(0, 8);
  }

  setInterval(judge, 1000);
  return {
    beat() {
      last = Date.now();
      judge();
    },
    speak(language) {
      document.cookie = `heatrun-language=${language}; path=/; max-age=31536000; samesite=lax`;
      document.documentElement.lang = language;
    },
    // Quasar's own words, most of them for screen readers, come in packs that lie beside its script.
    usePack(name) {
      const script = document.createElement("script");
      script.src = new URL(`lang/${name}.umd.prod.js`, document.querySelector("script[src*='/quasar.umd']").src);
      script.onload = () => Quasar.Lang.set(Quasar.Lang[name.replaceAll("-", "")]);
      document.head.append(script);
    },
    showWrong() {
      setTimeout(() => document.querySelector(".case .field.wrong")?.scrollIntoView({ block: "nearest" }), 100);
    },
    signOut() {
      fetch("/sign-out", { method: "POST" }).then(() => location.assign("/"));
    },
  };
})();
