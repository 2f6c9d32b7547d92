// The server calls heatrun.beat() after each refresh. This timer runs in the browser, so the page
// turns stale by itself when the beats stop, whether the server hangs, dies or is out of reach.
window.heatrun = (() => {
  const STALE_AFTER_MS = 8000;
  let last = Date.now();

  // On a rig that depends on a person, a step that is due chimes and an alarm sounds until it is dealt with.
  const SOUNDS = [null, { everyMs: 10000, hertz: [880, 1175] }, { everyMs: 900, hertz: [1400, 950, 1400, 950] }];
  const TONE_S = 0.2;
  let call = { watched: false, urgency: 0 };
  let audio = null;
  let sounded = { at: 0, urgency: 0 };

  function sound(urgency) {
    if (call.watched || urgency) audio ??= new AudioContext();
    // A browser stays silent until somebody has clicked on the page, so the bar asks for that click.
    const muted = (call.watched || urgency > 0) && audio.state !== "running";
    document.documentElement.toggleAttribute("data-muted", muted);
    if (!urgency) sounded = { at: 0, urgency };
    if (!urgency || muted) return;
    if (urgency === sounded.urgency && Date.now() - sounded.at < SOUNDS[urgency].everyMs) return;
    sounded = { at: Date.now(), urgency };
    play(SOUNDS[urgency].hertz);
  }

  function play(hertz) {
    const tone = new OscillatorNode(audio, { type: "square" });
    hertz.forEach((each, n) => tone.frequency.setValueAtTime(each, audio.currentTime + n * TONE_S));
    tone.connect(new GainNode(audio, { gain: 0.25 })).connect(audio.destination);
    tone.start();
    tone.stop(audio.currentTime + hertz.length * TONE_S);
  }

  for (const gesture of ["click", "keydown"]) {
    addEventListener(gesture, (event) => {
      const asked = event.target.closest?.(".bar .sound");
      audio?.resume().then(() => {
        if (asked) play(SOUNDS[1].hertz); // so that the loudspeaker is proved before it is needed
        judge();
      });
    }, true);
  }

  function judge() {
    const stale = Date.now() - last > STALE_AFTER_MS;
    document.documentElement.toggleAttribute("data-stale", stale);
    sound(stale && call.watched ? 2 : call.urgency);
    const since = document.querySelector(".stale-since");
    if (since) since.dataset.time = new Date(last).toTimeString().slice(0, 8);
  }

  setInterval(judge, 1000);
  return {
    beat(calling) {
      call = calling ?? call;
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
