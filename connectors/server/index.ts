// The entry `rx-slants/server`.
export { type LiveServer, liveServer, type LiveServerOptions } from './live-server.js';
