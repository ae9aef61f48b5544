// Gives each file to its reader, and prints what came of it and the most memory that was held.
import * as grainbook from 'grainbook';

const outcomes = [];
for (const [reader, file] of JSON.parse(process.argv[2])) {
  const described = ({ name, message }) => `${name}: ${message}`;

  const outcome = await grainbook[reader](file).then(() => 'read', described);
  outcomes.push({ outcome, bytes: 1024 * process.resourceUsage().maxRSS });
}
console.log(JSON.stringify(outcomes));
