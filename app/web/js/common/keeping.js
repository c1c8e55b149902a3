// What outlasts a reload: files, forms and unsaved edits. It stays in this browser, in IndexedDB.

const MOST = { sources: 8, forms: 50, drafts: 200 };

/** All that this tab has kept, so that the page works where the browser refuses storage. */
const memory = new Map();

const settled = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

async function open() {
  const request = indexedDB.open("districter", 1);
  request.onupgradeneeded = () => {
    for (const shelf of Object.keys(MOST)) request.result.createObjectStore(shelf).createIndex("at", "at");
  };
  return settled(request);
}

const database = open().catch(() => null);

/** @typedef {keyof typeof MOST} Shelf */

/**
 * Resolves to whether it will outlast a reload. The oldest make room.
 * @param {Shelf} shelf
 */
export async function keep(shelf, key, value) {
  memory.set(`${shelf}/${key}`, value);
  try {
    const transaction = (await database).transaction(shelf, "readwrite");
    const committed = new Promise((resolve) => {
      transaction.oncomplete = () => resolve(true);
      transaction.onabort = () => resolve(false);
    });
    const store = transaction.objectStore(shelf);
    store.put({ value, at: Date.now() }, key);
    const keys = await settled(store.index("at").getAllKeys());
    for (const old of keys.slice(0, -MOST[shelf])) store.delete(old);
    return await committed;
  } catch {
    return false;
  }
}

/**
 * Undefined if nothing is kept.
 * @param {Shelf} shelf
 */
export async function recall(shelf, key) {
  if (memory.has(`${shelf}/${key}`)) return memory.get(`${shelf}/${key}`);
  try {
    return (await settled((await database).transaction(shelf).objectStore(shelf).get(key)))?.value;
  } catch {
    return undefined;
  }
}
