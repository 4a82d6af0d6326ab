// Holds the token of this browser tab's upload. sessionStorage survives a refresh, and is in no
// link, cookie or other tab.

const NAME = "pne-token";

export default function ({ data, setStateValue }) {
  try {
    const earlier = sessionStorage.getItem(NAME);
    // The earlier token stays until the server has heard it, in case of another refresh meanwhile.
    if (earlier && earlier !== data.token && !data.heard) setStateValue("earlier", earlier);
    else sessionStorage.setItem(NAME, data.token);
  } catch {
    // Storage is switched off, so a refresh starts afresh.
  }
}
