export { createGitHub, } from './create-github.js';
