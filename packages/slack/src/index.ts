export type { AlertOptions, AlertPost } from './alerts.js';
export {
  type ChannelOptions,
  createSlack,
  type Slack,
  type SlackOptions,
  type SlackPost,
} from './create-slack.js';
export type { CommandReply, SlackCommand, SlackEvent } from './deliveries.js';
export { escapeText, type Markup, mrkdwn } from './markup.js';
export type { SlackMessage, SlackSender } from './message.js';
export type { PostedMessage, SlackChannel, SlackUser } from './records.js';
export type { SlackRequestOptions } from './web-api.js';
export { createSlackWebhook, type SlackWebhook, type SlackWebhookOptions } from './webhook.js';
