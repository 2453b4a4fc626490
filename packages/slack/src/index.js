export { createSlack, } from './create-slack.js';
export { escapeText, mrkdwn } from './markup.js';
export { createSlackWebhook } from './webhook.js';
