export { linkage, linkageNeed } from './linkage.js';
