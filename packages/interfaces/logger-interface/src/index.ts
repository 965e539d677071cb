export type { LogHandlerInterface } from './log-handler.ts'
export type {
  LogContext,
  LogFormatterInterface,
  LogLevel,
  LogProcessor,
  LogRecord,
} from './log-record.ts'
export type { LoggerInterface, LogScopeInterface, ScopedLoggerInterface } from './logger.ts'
