%% char 1
r = char(72, 'abc');
%% char 2
r = char([72 105]);
%% char 3
r = char({'a', 'bcd'});
%% char 4
r = char('a', '', 'bc');
%% char 5
r = char({});
%% char 6
r = char({'one'});
%% char 7
r = char(['ab'; 'cd'], 'xyz');
%% char 8
r = char([65 66; 67 68]);
%% strvcat 1
r = strvcat('a', '', 'bc');
%% strvcat 2
r = strvcat({'a', 'bc'}, 'def');
%% strvcat 3
r = strvcat([], 'x');
%% cellstr 1
r = cellstr('abc  ');
%% cellstr 2
r = cellstr(['a  '; 'bcd']);
%% cellstr 3
r = cellstr('');
%% cellstr 4
r = cellstr({'a', 'b'});
%% strcat 1
r = strcat('a ', 'b');
%% strcat 2
r = strcat({'a '}, 'b');
%% strcat 3
r = strcat({'a', 'b'}, '_', {'x', 'y'});
%% strcat 4
r = strcat(['a '; 'bc'], 'z');
%% strcat 5
r = strcat({'a'; 'b'}, {' '}, 'c');
%% strcat 6
r = strcat({'a', 'b'}, {'x', 'y', 'z'});
%% strcat 7
r = strcat('y', '_', num2str(3));
%% deblank 1
r = deblank(' a  ');
%% deblank 2
r = deblank({'a ', ' b '});
%% deblank 3
r = deblank(['a  '; 'bc ']);
%% deblank 4
c = {'alpha'; 'beta '}; r = deblank(c(2, :));
%% strtrim 1
r = strtrim(sprintf('\t a b \n'));
%% strtrim 2
r = strtrim({' a', 'b '});
%% strtrim 3
r = strtrim(['  a '; ' bc ']);
%% strtrim 4
r = strtrim(5);
%% blanks 1
r = blanks(3);
%% upper 1
r = upper('aB1');
%% lower 1
r = lower({'AB', 'c'});
%% upper 2
r = upper(['ab'; 'cd']);
%% upper 3
r = upper(5);
%% strjust 1
r = strjust(['a  '; 'bb '], 'right');
%% strcmp 1
r = strcmp('a', 'a');
%% strcmp 2
r = strcmp('a', 'ab');
%% strcmp 3
r = strcmp('a', 97);
%% strcmp 4
r = strcmp('', '');
%% strcmp 5
r = strcmp({'a', 'b'; 'c', 'a'}, 'a');
%% strcmp 6
r = strcmp('b', {'a'; 'b'});
%% strcmp 7
r = strcmp({'a', 'b'}, {'a', 'c'});
%% strcmp 8
r = strcmp({'a', 1}, {'a'});
%% strcmp 9
r = strcmp(['ab'; 'cd'], ['ab'; 'cd']);
%% strcmp 10
r = strcmp(['ab'; 'cd'], 'acbd');
%% strcmp 11
r = strcmp(['ab'; 'cd'], {'ab'; 'x'});
%% strcmp 12
r = strcmp({}, 'a');
%% strcmpi 1
r = strcmpi('AB', {'ab', 'x'});
%% strncmp 1
r = strncmp('alpha', {'alp', 'all', 'a'}, 3);
%% strncmpi 1
r = strncmpi('ALpha', 'alx', 2);
%% strmatch 1
r = strmatch('a', {'ab', 'b', 'a'});
%% strmatch 2
r = strmatch('a', {'ab', 'b', 'a'}, 'exact');
%% strmatch 3
r = strmatch('y', char('y', 'yy', 'c'), 'exact');
%% strmatch 4
r = strmatch('y ', char('y', 'yy', 'c'), 'exact');
%% strmatch 5
r = strmatch({'c'}, char('y', 'yy', 'c'));
%% isempty 1
r = isempty(strmatch('z', {'a', 'b'}));
%% strfind 1
r = strfind('banana', 'an');
%% strfind 2
r = strfind('aaa', 'aa');
%% strfind 3
r = strfind({'ab', 'bab'}, 'b');
%% isempty 2
r = isempty(strfind('abc', 'x'));
%% strfind 4
r = strfind(5, {1});
%% findstr 1
r = findstr('an', 'banana');
%% strrep 1
r = strrep('a_b_c', '_', '\_');
%% strrep 2
r = strrep({'ab', 'bb'}, 'b', '');
%% strrep 3
r = strrep('aaa', 'aa', 'b');
%% strrep 4
r = strrep('abc', '', 'x');
%% strsplit 1
r = strsplit('a,b,c', ',');
%% strsplit 2
r = strsplit('a  b c');
%% strsplit 3
r = strsplit('a,,b', ',');
%% numel 1
r = numel(strsplit('a,,b', ',', 'CollapseDelimiters', false));
%% strsplit 4
r = strsplit('a-b_c', {'-', '_'});
%% strsplit 5
r = strsplit(sprintf('a\nb'), '\n');
%% strjoin 1
r = strjoin({'a', 'b'});
%% strjoin 2
r = strjoin({'a'; 'b'}, ', ');
%% strjoin 3
r = strjoin({'a', 'b', 'c'}, {'+', '-'});
%% strjoin 4
r = strjoin({'a', 'b'}, '\n');
%% strjoin 5
r = strjoin('a');
%% strtok 1
[a, b] = strtok('  one two'); r = {a, b};
%% strtok 2
[a, b] = strtok('y_e_1', '_'); r = {a, b};
%% strtok 3
[a, b] = strtok({'a b', 'c d'}); r = {a, b};
%% startsWith 1
r = startsWith({'ab', 'ba'}, 'a');
%% endsWith 1
r = endsWith('file.mod', {'.m', '.mod'});
%% startsWith 2
r = startsWith('AB', 'a', 'IgnoreCase', true);
%% isspace 1
r = isspace('a b');
%% isletter 1
r = isletter('a1');
%% isstrprop 1
r = isstrprop('a1', 'digit');
%% ischar 1
r = [ischar('a'), ischar({'a'}), iscellstr({'a'}), iscellstr({1}), iscellstr({}), isstring('a')];
%% isvarname 1
r = [isvarname('a1'), isvarname('1a'), isvarname('for')];
%% double 1
r = double(newline);
%% validatestring 1
r = validatestring('app', {'apple', 'pear'});
%% matlab.lang.makeValidName 1
r = matlab.lang.makeValidName({'a b', '1x', 'a-b'});
%% regexp 1
r = regexp('a1b22', '\d+');
%% regexp 2
r = regexp('a1b22', '\d+', 'match');
%% regexp 3
r = regexp('a1b22', '\d+', 'match', 'once');
%% regexp 4
r = regexp('abc', '\d', 'match', 'once');
%% isempty 3
r = isempty(regexp('abc', '\d'));
%% regexp 5
r = regexp('y_e c_u', '(\w)_(\w)', 'tokens');
%% regexp 8
r = regexp('a,b;c', '[,;]', 'split');
%% regexp 9
r = regexp('k=3', '(?<name>\w)=(?<value>\d)', 'names');
%% regexp 10
[a, b, c, d] = regexp('xaby', 'a(b)'); r = {a, b, c, d};
%% regexp 11
[a, b] = regexp('a1b', '\d', 'split', 'match'); r = {a, b};
%% regexp 12
r = regexp({'a1', 'b22'}, '\d+', 'match', 'once');
%% cellfun 1
r = cellfun(@isempty, regexp({'AUX_1', 'y'}, '^AUX'));
%% regexp 13
r = regexp('foo bar', '\<b\w*', 'match');
%% regexp 14
r = regexp('ab', '(?<=a)b');
%% regexp 15
r = regexp(sprintf('a\nb'), '^b', 'lineanchors');
%% regexp 16
r = regexp('a(1)', '\((\d)\)', 'tokens', 'once');
%% regexpi 1
r = regexpi('ABC', 'b', 'match');
%% regexprep 1
r = regexprep('a_b', '_', '\\_');
%% regexprep 2
r = regexprep('john smith', '(\w+) (\w+)', '$2 $1');
%% regexprep 3
r = regexprep({'a1', 'b2'}, '\d', '');
%% regexprep 4
r = regexprep('aXa', {'a', 'X'}, {'b', 'y'});
%% regexprep 5
r = regexprep('aaa', 'a', 'b', 'once');
%% regexprep 6
r = regexprep('aAa', 'a', '-', 'ignorecase');
%% regexprep 7
r = regexprep('a  b ', '\s+$', '');
%% regexprep 8
r = regexprep('a b', ' ', '\n');
%% regexptranslate 1
r = regexptranslate('escape', 'a.b');
