// What a page is searching for, kept in the address so that Back and a reload bring it back.

const inAddress = () => new URLSearchParams(location.hash.slice(1));

/** `blank` has each value's name, and what it is until someone chooses. An address with none leaves them as they were. */
export function keptSearch(blank) {
  const names = Object.keys(blank);
  const values = { ...blank };
  let address = null;
  let edition = 0;

  /** For the page's element. It changes when the address brings another search, so that the page is made afresh. */
  function key() {
    const given = inAddress();
    if (location.hash !== address && names.some((name) => given.has(name))) {
      for (const name of names) values[name] = given.get(name) ?? blank[name];
      edition++;
    }
    address = location.hash;
    return edition;
  }

  function keep(changes) {
    Object.assign(values, changes);
    const given = inAddress();
    for (const name of names) {
      if (values[name]) given.set(name, values[name]);
      else given.delete(name);
    }
    history.replaceState(history.state, "", `#${given}`);
    address = location.hash;
  }

  return { values, key, keep };
}
