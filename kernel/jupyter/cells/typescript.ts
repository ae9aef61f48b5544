// An ES import would first scan the compiler's 9 MB for its exports, which doubles the load time.
// eslint-disable-next-line @typescript-eslint/no-require-imports
import ts = require('typescript');

export { ts };
